package dev.quiesce.stress.heap;

import dev.quiesce.gc.Barriers;
import dev.quiesce.gc.Context;
import dev.quiesce.gc.Heap;
import dev.quiesce.gc.IndexedScanner;
import dev.quiesce.gc.Initializer;
import dev.quiesce.gc.Memory;
import dev.quiesce.gc.SlotHandle;

/** An object model: a count of slots, that many references of 32 bits, any padding, and a stamp at the very end. */
public final class Records extends IndexedScanner {
    private record Slot(Memory memory, long object, long offset) implements SlotHandle {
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
    }

    private final Memory memory;

    /** Creates a scanner. */
    public Records(Memory memory) {
        super(Integer.BYTES);
        this.memory = memory;
    }

    /** Returns a new record, or {@link Heap#NULL} if the heap is full. */
    public static long create(Context context, int slots, long padding, int stamp) {
        long end = offset(slots) + padding;
        long record = context.allocate(end + Integer.BYTES, Initializer.NONE);
        if (record != Heap.NULL) {
            context.memory().putInt(record, 0, slots);
            context.memory().putInt(record, end, stamp);
        }
        return record;
    }

    /** Returns the stamp with which a record was created. */
    public static int stamp(Context context, long record) {
        return context.memory().getInt(record, context.memory().sizeOf(record) - Integer.BYTES);
    }

    /** Loads the reference in a slot. */
    public static long get(Context context, long record, int index) {
        return Barriers.load(context, record, new Slot(context.memory(), record, offset(index)));
    }

    /** Stores a reference in a slot. */
    public static void set(Context context, long record, int index, long value) {
        Barriers.store(context, record, new Slot(context.memory(), record, offset(index)), value);
    }

    @Override
    protected long slotCount(long object) {
        return memory.getInt(object, 0);
    }

    @Override
    protected SlotHandle slot(long object, long index) {
        return new Slot(memory, object, offset(index));
    }

    private static long offset(long index) {
        return Integer.BYTES * (1 + index);
    }
}
