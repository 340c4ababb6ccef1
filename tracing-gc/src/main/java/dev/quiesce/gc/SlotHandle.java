package dev.quiesce.gc;

/**
 * A field of an object that holds a reference, in an encoding of the client's choice. Its methods bypass the barriers:
 * they are for the collector and for {@link Barriers} to call.
 *
 * <p>A handle must be immutable, because the collector keeps those of old objects and uses them later, on any thread.
 * Its slot must lie within one aligned 8-byte word of the object. No method may block or use a context.
 *
 * <p>The encoding may not depend on where the slot is, and decoding may not read the object referred to. Encoding may,
 * for a type tag say, provided that it keeps the reference's bits unchanged and side by side: a compaction replaces such
 * bits itself, but has any other slot written before the object has moved.
 */
public interface SlotHandle {
    /** Returns the object's reference plus the slot's offset. */
    long toAddress();

    /** Decodes the slot. Returns {@link Heap#NULL} if it holds anything but a reference, such as a tagged integer. */
    long readReference();

    /** Encodes {@code reference}, which may be {@link Heap#NULL}, into the slot. */
    void writeReference(long reference);

    /** Writes as {@link #writeReference} does, in one volatile store. */
    void atomicWriteReference(long reference);

    /**
     * Atomically writes {@code reference} if the slot holds {@code expected}, with the ordering of a volatile read and
     * write, and returns whether it did. Only {@link Barriers#compareAndSet} needs it.
     *
     * @throws UnsupportedOperationException unless it is overridden
     */
    default boolean compareAndSetReference(long expected, long reference) {
        throw new UnsupportedOperationException(getClass().getName()
                + " has no compare-and-set; override compareAndSetReference, with Memory.compareAndSetInt or Long");
    }
}
