"""All that is compiled, and nothing else. `entry` lists the ways in."""
