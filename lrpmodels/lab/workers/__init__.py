"""Running anyone's method where its crash or hang does no harm. `bench` and `audit` share this."""
