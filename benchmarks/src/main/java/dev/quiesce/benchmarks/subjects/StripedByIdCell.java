package dev.quiesce.benchmarks.subjects;

/** The counts of {@link StripedCounterCell}, for a caller that has none in hand: each read picks one by its thread's id. */
final class StripedByIdCell extends StripedCounterCell {
    /** A power of two, and enough that threads which were started together have a stripe each. */
    private static final int STRIPES = 64;

    StripedByIdCell(Payload first) {
        super(first, STRIPES);
    }

    @Override
    public Reader openReader() {
        return work -> read(offsetOf((int) Thread.currentThread().getId() & (STRIPES - 1)), work);
    }
}
