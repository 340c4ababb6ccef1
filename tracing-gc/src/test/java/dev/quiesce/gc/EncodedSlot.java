package dev.quiesce.gc;

/** Slots of 8 bytes that a compaction cannot treat as plain. They have no compare-and-set. */
interface EncodedSlot extends SlotHandle {
    Memory memory();

    long object();

    long offset();

    long encode(long reference);

    long decode(long word);

    @Override
    default long toAddress() {
        return object() + offset();
    }

    @Override
    default long readReference() {
        return decode(memory().getLong(object(), offset()));
    }

    @Override
    default void writeReference(long reference) {
        memory().putLong(object(), offset(), encode(reference));
    }

    @Override
    default void atomicWriteReference(long reference) {
        memory().putLongVolatile(object(), offset(), encode(reference));
    }

    /** Boxed in a NaN, above a tag that is read from the object referred to, as a type's would be. */
    record Tagged(Memory memory, long object, long offset) implements EncodedSlot {
        private static final long BOX = 0xFFF8L << 48;

        @Override
        public long encode(long reference) {
            return reference == Heap.NULL ? 0 : BOX | reference << 5 | (memory.getByte(reference, 0) & 0xFF);
        }

        @Override
        public long decode(long word) {
            return (word & BOX) == BOX ? (word & ~BOX) >>> 8 << 3 : Heap.NULL;
        }
    }

    /** Keeps no two bits of the reference in their order. */
    record Scrambled(Memory memory, long object, long offset) implements EncodedSlot {
        @Override
        public long encode(long reference) {
            return Long.reverse(reference);
        }

        @Override
        public long decode(long word) {
            return Long.reverse(word);
        }
    }
}
