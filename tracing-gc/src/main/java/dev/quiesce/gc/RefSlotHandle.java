package dev.quiesce.gc;

/** A slot of 8 bytes that holds a reference as it is. Like a reference, it is good until the next safepoint. */
public final class RefSlotHandle implements SlotHandle {
    /** The size and alignment of the slot. */
    public static final int BYTES = Long.BYTES;

    private final Memory memory;
    private final long object;
    private final long offset;

    /**
     * Names the slot at {@code offset} bytes into {@code object}.
     *
     * @throws IllegalArgumentException if there is no such object, or the offset is not a multiple of 8
     * @throws IndexOutOfBoundsException if the slot is not within the object
     */
    public RefSlotHandle(Memory memory, long object, long offset) {
        this.memory = memory;
        this.object = object;
        this.offset = memory.aligned(object, offset, BYTES);
    }

    @Override
    public long toAddress() {
        return object + offset;
    }

    @Override
    public long readReference() {
        return memory.arena.field(memory.arena.home(object), object, offset);
    }

    @Override
    public void writeReference(long reference) {
        memory.arena.setField(memory.arena.home(object), object, offset, reference);
    }

    @Override
    public void atomicWriteReference(long reference) {
        memory.setWordVolatile(toAddress(), reference);
    }

    @Override
    public boolean compareAndSetReference(long expected, long reference) {
        return memory.compareAndSetWord(toAddress(), expected, reference);
    }
}
