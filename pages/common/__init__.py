"""What the pages share: state, jobs, saving and widgets."""
