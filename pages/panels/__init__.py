"""What each screen draws, in a folder named for it, and the widgets that they share."""
