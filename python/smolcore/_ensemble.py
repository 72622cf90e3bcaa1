solve_many = None
