"""The native half of fastfp_graph. It stands apart so that the programs start without numpy."""
