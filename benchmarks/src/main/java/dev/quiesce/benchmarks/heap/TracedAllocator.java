package dev.quiesce.benchmarks.heap;

import dev.quiesce.benchmarks.suite.Gauges;
import dev.quiesce.gc.Barriers;
import dev.quiesce.gc.Context;
import dev.quiesce.gc.Heap;
import dev.quiesce.gc.HeapOptions;
import dev.quiesce.gc.Initializer;
import dev.quiesce.gc.Memory;
import dev.quiesce.gc.PlainScanner;
import dev.quiesce.gc.RefSlotHandle;
import dev.quiesce.gc.StackRoot;

/** The traced heap, which reports its pauses. An object is a count of slots, and then the slots or other data. */
final class TracedAllocator implements Allocator {
    /** What a tree's node takes of the heap, with the collector's header. */
    static final int NODE_FOOTPRINT = 32;

    private static final Initializer BLOCK = (memory, object) -> memory.putLong(object, 0, 0);
    private static final Initializer NODE = (memory, object) -> memory.putLong(object, 0, 2);

    private final Heap heap;
    private final Context context;
    private final StackRoot table;
    private final int lastSlot;

    TracedAllocator(HeapOptions options) {
        this(options, SLOTS + 1);
    }

    @SuppressWarnings("MustBeClosedChecker") // The context, and with it the root, is closed in close().
    TracedAllocator(HeapOptions options, int slots) {
        heap = Heap.create(
                Scanner::new, options.withPauseListener(nanos -> Gauges.record(nanos / 1e3, HeapScenarios.PAUSES)));
        context = heap.newContext();
        table = new StackRoot(
                context, context.allocate(offset(slots), (memory, object) -> memory.putLong(object, 0, slots)));
        lastSlot = slots - 1;
    }

    @Override
    public void replace(int slot, int size, boolean zeroed) {
        int bytes = BLOCK_HEADER + size;
        put(slot, zeroed ? context.allocate(bytes, BLOCK) : context.allocateNonZero(bytes, BLOCK));
    }

    @Override
    public int churnTree(int depth) {
        return count(build(depth));
    }

    @Override
    public void keepTree(int depth) {
        replaceTree(lastSlot, depth);
    }

    void replaceTree(int slot, int depth) {
        put(slot, build(depth));
    }

    void compact() {
        context.compact();
    }

    @Override
    public void close() {
        context.close();
        heap.close();
    }

    private void put(int slot, long object) {
        if (object == Heap.NULL) {
            throw new IllegalStateException("The heap is full");
        }
        Barriers.store(context, table.get(), offset(slot), object);
    }

    private long build(int depth) {
        long node = context.allocate(offset(2), NODE);
        if (depth == 0) {
            return node;
        }
        try (StackRoot parent = new StackRoot(context, node)) {
            for (int side = 0; side < 2; side++) {
                long child = build(depth - 1);
                Barriers.store(context, parent.get(), offset(side), child);
            }
            return parent.get();
        }
    }

    private int count(long node) {
        return node == Heap.NULL
                ? 0
                : 1 + count(Barriers.load(context, node, offset(0))) + count(Barriers.load(context, node, offset(1)));
    }

    private static long offset(long slot) {
        return BLOCK_HEADER + slot * RefSlotHandle.BYTES;
    }

    private static final class Scanner extends PlainScanner {
        private final Memory memory;

        Scanner(Memory memory) {
            super(memory);
            this.memory = memory;
        }

        @Override
        protected long slotCount(long object) {
            return memory.getLong(object, 0);
        }

        @Override
        protected long slotOffset(long object, long index) {
            return offset(index);
        }
    }
}
