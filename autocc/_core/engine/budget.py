"""What may be spent once the error is acceptable: on suspicions, and on further digits."""

from autocc._core.engine.goal import Goal

# So many evaluations, or this share of those that the answer took...
PATIENCE = 400.0
PATIENT_SHARE = 0.125
# ...but no more than this multiple for digits that nobody asked for.
OPTIONAL_PATIENCE = 4.0
# For a spot that may be a pole, or an aim whose miss is a failure, the cost may double, plus this.
LONG_PATIENCE = 1000.0
# An answer that is acceptable only for being tiny may cost this much, so that the scale of f
# seldom matters; and so many times that if its samples do not resolve it.
PATIENCE_IF_TINY = 2500.0
UNRESOLVED_PATIENCE = 12.0


class Budget:
    """The runs of one call may share one."""

    needed: float = 0.0  # the evaluations that it took to have an answer that will do
    extra: float = 0.0  # and those since

    def charge(self, cost: float, will_do: bool) -> None:
        if will_do:
            self.extra += cost
        else:
            self.needed += cost

    def renew(self) -> None:
        """The extra work has found something, and so was needed."""
        self.needed, self.extra = self.needed + self.extra, 0.0

    def is_spent(self, goal: Goal, cost_of_one: float) -> bool:
        """Return whether an answer that will do has had its further work."""
        if goal.fallback_rtol and not goal.is_optional():
            return self.is_overdrawn()
        least = PATIENCE / cost_of_one
        if goal.is_optional():
            least = min(OPTIONAL_PATIENCE * self.needed, least)
        return self.extra > max(least, PATIENT_SHARE * self.needed)

    def is_spent_on_tiny(self, resolved: bool, cost_of_one: float) -> bool:
        if resolved:
            return self.needed * cost_of_one > PATIENCE_IF_TINY
        return self.needed > UNRESOLVED_PATIENCE * PATIENCE_IF_TINY

    def is_overdrawn(self) -> bool:
        return self.extra > self.needed + LONG_PATIENCE
