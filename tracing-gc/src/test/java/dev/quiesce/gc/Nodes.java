package dev.quiesce.gc;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;

import java.util.function.LongConsumer;

/** The tests' object model: an id, a slot count, the slots in one of four encodings, and any padding. */
enum Nodes implements ObjectModelDelegate {
    WIDE(RefSlotHandle.BYTES),
    COMPRESSED(Integer.BYTES),
    TAGGED(Long.BYTES),
    SCRAMBLED(Long.BYTES);

    /** Small enough that a test reaches every phase of the collector at once. */
    static final HeapOptions SMALL = HeapOptions.defaults()
            .withCapacity(1 << 20)
            .withNurseryCapacity(16 << 10)
            .withSliceBytes(1024);

    static final int FIRST_SLOT = 8;

    private final int slotBytes;

    Nodes(int slotBytes) {
        this.slotBytes = slotBytes;
    }

    @Override
    public ObjectScanner newScanner(Memory memory) {
        return newScanner(memory, object -> {});
    }

    /** Returns a scanner that tells {@code beforeSlot} the object of each slot that it is about to visit. */
    ObjectScanner newScanner(Memory memory, LongConsumer beforeSlot) {
        if (this == WIDE) {
            return new PlainScanner(memory) {
                @Override
                protected long slotCount(long object) {
                    return memory.getInt(object, 4);
                }

                @Override
                protected long slotOffset(long object, long index) {
                    beforeSlot.accept(object);
                    return FIRST_SLOT + index * slotBytes;
                }
            };
        }
        return new IndexedScanner(slotBytes) {
            @Override
            protected long slotCount(long object) {
                return memory.getInt(object, 4);
            }

            @Override
            protected SlotHandle slot(long object, long index) {
                beforeSlot.accept(object);
                return slotOf(memory, object, index);
            }
        };
    }

    SlotHandle slotOf(Memory memory, long object, long index) {
        long offset = FIRST_SLOT + index * slotBytes;
        return switch (this) {
            case WIDE -> new RefSlotHandle(memory, object, offset);
            case COMPRESSED -> new CompressedSlot(memory, object, offset);
            case TAGGED -> new EncodedSlot.Tagged(memory, object, offset);
            case SCRAMBLED -> new EncodedSlot.Scrambled(memory, object, offset);
        };
    }

    long tryCreate(Context context, int id, int slots, int padding) {
        return context.allocate(FIRST_SLOT + (long) slots * slotBytes + padding, (memory, object) -> {
            memory.putInt(object, 0, id);
            memory.putInt(object, 4, slots);
        });
    }

    long create(Context context, int id, int slots) {
        long object = tryCreate(context, id, slots, 0);
        assertNotEquals(Heap.NULL, object, "the heap is full");
        return object;
    }

    long get(Context context, long object, int index) {
        return this == WIDE
                ? Barriers.load(context, object, FIRST_SLOT + (long) index * slotBytes)
                : Barriers.load(context, object, slotOf(context.memory(), object, index));
    }

    void set(Context context, long object, int index, long value) {
        if (this == WIDE) {
            Barriers.store(context, object, FIRST_SLOT + (long) index * slotBytes, value);
        } else {
            Barriers.store(context, object, slotOf(context.memory(), object, index), value);
        }
    }

    /** Puts a new node at the head of a list, and returns false if the heap is full. */
    boolean push(Context context, StackRoot head, int id) {
        long node = tryCreate(context, id, 1, 0);
        if (node != Heap.NULL) {
            set(context, node, 0, head.get());
            head.set(node);
        }
        return node != Heap.NULL;
    }

    /** Checks that a list holds the ids from {@code length - 1} down to zero. */
    void assertList(Context context, long head, int length) {
        int expected = length;
        for (long node = head; node != Heap.NULL; node = get(context, node, 0)) {
            assertEquals(--expected, id(context, node));
        }
        assertEquals(0, expected, "nodes missing");
    }

    static int id(Context context, long object) {
        return context.memory().getInt(object, 0);
    }

    /** Allocates garbage until the nursery has been emptied once more. */
    static void fillNursery(Heap heap, Context context) {
        long before = heap.stats().nurseryCollections();
        while (heap.stats().nurseryCollections() == before) {
            assertNotEquals(Heap.NULL, context.allocate(256, Initializer.NONE));
        }
    }
}
