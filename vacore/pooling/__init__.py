"""What several sites' reviews agree on. It takes their summaries, and needs no interviews."""
