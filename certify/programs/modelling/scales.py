"""The former home of `certify.sdp.build.scales`."""

from certify.sdp.build.scales import Units as Units
from certify.sdp.build.scales import in_units as in_units
from certify.sdp.build.scales import units_for as units_for
