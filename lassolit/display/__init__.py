"""Tables, plots and widgets, from pandas objects and callbacks. Internal."""
