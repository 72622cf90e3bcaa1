read_distribution = None
