"""What is being simulated: fillings, conventions, units, and the checks on arguments."""
