"""What people take away: the desk's contents, figures, the report, and scripts for VA programs."""
