"""What several sites' reviews agree on. It takes saved projects, and needs no interviews."""
