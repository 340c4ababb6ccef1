package dev.quiesce.gc;

/** A scanner for objects whose slots can be numbered. It keeps the position and the budget; you supply the layout. */
public abstract class IndexedScanner implements ObjectScanner {
    final int slotBytes;
    private long target;
    private long next;

    /**
     * Creates a scanner that counts {@code slotBytes} against the budget for each slot.
     *
     * @throws IllegalArgumentException unless that is positive
     */
    protected IndexedScanner(int slotBytes) {
        if (slotBytes <= 0) {
            throw new IllegalArgumentException("slotBytes must be positive, but was " + slotBytes);
        }
        this.slotBytes = slotBytes;
    }

    /**
     * Returns how many reference slots the object has. It is asked again whenever a scan resumes. If the count can
     * change, slots beyond it must hold {@link Heap#NULL}: clear one with {@link Barriers} before the count drops.
     */
    protected abstract long slotCount(long object);

    /** Returns the slot with the given number, counted from zero. */
    protected abstract SlotHandle slot(long object, long index);

    @Override
    public final ScanResult start(Visitor visitor, long object, long budget) {
        target = object;
        next = 0;
        return resume(visitor, budget);
    }

    @Override
    public final ScanResult resume(Visitor visitor, long budget) {
        long count = slotCount(target);
        long scanned = 0;
        while (next < count) {
            scanned += slotBytes;
            if (!visitor.edge(target, slot(target, next++)) || scanned >= budget) {
                break;
            }
        }
        return new ScanResult(scanned, next >= count);
    }
}
