"""VA algorithms: answers and a probbase in, a posterior over causes out."""
