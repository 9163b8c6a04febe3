"""Forward physics, in SI units. x runs along the section and z is depth, positive down."""
