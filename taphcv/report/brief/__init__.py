"""The one printed page that sums a run up for somebody who decides."""
