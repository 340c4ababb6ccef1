package dev.quiesce.engine.grace;

/** The guard of one section in an {@link EpochSeat}. */
public class EpochGuard extends SectionGuard {
    private final EpochSeat seat;

    /** Takes charge of a section that {@code thread} has just opened in {@code seat}. */
    public EpochGuard(Thread thread, EpochSeat seat) {
        super(thread);
        this.seat = seat;
    }

    @Override
    protected final EpochSeat seat() {
        return seat;
    }

    @Override
    protected final void release() {
        seat.exit();
    }
}
