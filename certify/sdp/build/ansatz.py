"""One identity to look for, and its cone."""

from certify.sdp.build.preordering import Ansatz as Ansatz
