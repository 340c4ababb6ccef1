package consumer;

import dev.quiesce.gc.Context;
import dev.quiesce.gc.Heap;
import dev.quiesce.gc.IndexedScanner;
import dev.quiesce.gc.RefSlotHandle;
import dev.quiesce.gc.SlotHandle;

/** Apart from the other jobs, which must load where the traced heap is absent. */
final class HeapJob {
    private HeapJob() {}

    static void run() throws Exception {
        Resource attached = new Resource();
        try (Heap heap = Heap.create(memory -> new Leaves());
                Context context = heap.newContext()) {
            context.attach(context.allocate(Long.BYTES, (memory, object) -> {}), attached, Resource::close);
            context.collect();
            attached.awaitClose();
        }
    }

    private static final class Leaves extends IndexedScanner {
        Leaves() {
            super(RefSlotHandle.BYTES);
        }

        @Override
        protected long slotCount(long object) {
            return 0;
        }

        @Override
        protected SlotHandle slot(long object, long index) {
            throw new AssertionError("A leaf has no slots");
        }
    }
}
