description: Lookup functions, a component, another storage class, temporal bounds and a deferred constraint.
tasks:
  neighbours: hooked.NeighboursTask
  stack: hooked.StackTask
