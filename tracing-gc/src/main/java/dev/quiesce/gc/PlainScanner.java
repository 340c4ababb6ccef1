package dev.quiesce.gc;

import static java.util.Objects.requireNonNull;

/**
 * A scanner for objects whose slots are all {@linkplain RefSlotHandle plain}. It is the fastest kind, and the only one
 * that makes no Java garbage whatever the compiler does, because the collector needs no handle for a slot.
 */
public abstract class PlainScanner extends IndexedScanner {
    private final Memory memory;

    /** Creates a scanner for the memory that an {@link ObjectModelDelegate} is given. */
    protected PlainScanner(Memory memory) {
        super(RefSlotHandle.BYTES);
        this.memory = requireNonNull(memory, "memory");
    }

    /** Returns where in the object the slot with the given number lies: a multiple of 8. */
    protected abstract long slotOffset(long object, long index);

    @Override
    protected final SlotHandle slot(long object, long index) {
        return new RefSlotHandle(memory, object, slotOffset(object, index));
    }
}
