"""Pages that work offline: a campaign's, and the frame that the benchmark's report shares."""
