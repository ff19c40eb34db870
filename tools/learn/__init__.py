"""Learning the statistics that FaceTensor ships. `tools/dev learn` remakes them all, and scores them."""
