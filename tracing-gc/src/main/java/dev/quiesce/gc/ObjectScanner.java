package dev.quiesce.gc;

/**
 * Shows the collector where an object's references are. {@link PlainScanner} or {@link IndexedScanner} suits most
 * layouts.
 *
 * <p>A scanner is called by one thread at a time, while every context is stopped. It may read any object, but must not
 * block or use a context. The program runs between a paused scan and its resumption; the target does not move
 * meanwhile, but other objects may. What a scanner throws cancels the collection, harms nothing, and reaches the
 * caller that was collecting.
 *
 * <p>Where a length or a tag decides which slots an object has, a slot must hold {@link Heap#NULL} whenever it is
 * hidden. Store that with {@link Barriers} before hiding it, and see that it holds that before its first store.
 */
public interface ObjectScanner {
    /**
     * Forgets any paused scan, and gives the slots of {@code object} to the visitor. Stops after the slot at which the
     * visitor returns false, or at which the bytes scanned reach {@code budget}.
     */
    ScanResult start(Visitor visitor, long object, long budget);

    /** Continues the paused scan from its next slot, with a new budget. */
    ScanResult resume(Visitor visitor, long budget);

    /** Starts a scan with no limit on bytes. */
    default ScanResult start(Visitor visitor, long object) {
        return start(visitor, object, Long.MAX_VALUE);
    }

    /** Resumes a scan with no limit on bytes. */
    default ScanResult resume(Visitor visitor) {
        return resume(visitor, Long.MAX_VALUE);
    }
}
