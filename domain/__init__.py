"""Values, events and the fold from events to timelines. Pure: no clock, store or network."""
