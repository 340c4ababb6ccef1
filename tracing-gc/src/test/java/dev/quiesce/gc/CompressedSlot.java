package dev.quiesce.gc;

// snippet: compressed-slot
/** A reference in 32 bits. Objects are aligned to 8 bytes, so the low three bits need not be stored. */
record CompressedSlot(Memory memory, long object, long offset) implements SlotHandle {
    @Override
    public long toAddress() {
        return object + offset;
    }

    @Override
    public long readReference() {
        return Integer.toUnsignedLong(memory.getInt(object, offset)) << 3;
    }

    @Override
    public void writeReference(long reference) {
        memory.putInt(object, offset, (int) (reference >>> 3));
    }

    @Override
    public void atomicWriteReference(long reference) {
        memory.putIntVolatile(object, offset, (int) (reference >>> 3));
    }

    @Override
    public boolean compareAndSetReference(long expected, long reference) {
        return memory.compareAndSetInt(object, offset, (int) (expected >>> 3), (int) (reference >>> 3));
    }
}
// end snippet
