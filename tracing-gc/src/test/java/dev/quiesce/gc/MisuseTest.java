package dev.quiesce.gc;

import static dev.quiesce.gc.Nodes.SMALL;
import static dev.quiesce.gc.Nodes.WIDE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class MisuseTest {
    static void assertRefused(String cause, Executable misuse) {
        String message = assertThrows(IllegalStateException.class, misuse).getMessage();
        assertTrue(message.contains(cause), message);
    }

    private static void openContext(Heap heap) {
        try (Context context = heap.newContext()) {
            context.safepoint();
        }
    }

    @Test
    void aRootClosedOutOfOrderStaysOpen() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 1, 0))) {
            try (StackRoot inner = new StackRoot(context, WIDE.create(context, 2, 0))) {
                assertRefused("reverse order", root::close);
                context.collect();
                assertEquals(1, Nodes.id(context, root.get()));
                assertEquals(2, Nodes.id(context, inner.get()));
            }
        }
    }

    @Test
    void aClosedRootCannotReachTheRootThatTookItsPlace() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context)) {
            root.close();
            try (StackRoot next = new StackRoot(context, WIDE.create(context, 2, 0))) {
                root.close();
                assertRefused("closed", root::get);
                assertRefused("closed", () -> root.set(Heap.NULL));
                assertEquals(1, context.verify());
            }
        }
    }

    @Test
    void anInitializerCannotReachASafepoint() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 1, 0))) {
            List<Runnable> calls = List.of(
                    () -> context.allocate(8, Initializer.NONE),
                    () -> context.allocateNoCollect(8, Initializer.NONE),
                    context::safepoint,
                    context::collect,
                    context::compact,
                    context::offline,
                    context::close,
                    heap::close);
            for (Runnable call : calls) {
                assertRefused("initializer", () -> context.allocate(8, (memory, object) -> call.run()));
            }
            context.collect();
            assertEquals(1, context.verify());
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {16, 5000})
    void anInitializerThatThrowsLeavesOnlyGarbage(int size) {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 1, 0))) {
            RuntimeException failure = new UnsupportedOperationException();
            Initializer halfDone = (memory, object) -> {
                memory.putInt(object, 4, Integer.MAX_VALUE);
                WIDE.set(context, object, 0, root.get());
                throw failure;
            };
            for (int round = 0; round < 2000; round++) {
                assertSame(
                        failure, assertThrows(RuntimeException.class, () -> context.allocateNonZero(size, halfDone)));
            }
            context.collect();
            assertEquals(16, heap.stats().oldUsedBytes());
        }
    }

    @Test
    void anotherThreadCannotUseAContextOrItsRoots() throws Exception {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 1, 1))) {
            long object = root.get();
            List<Executable> calls = List.of(
                    () -> WIDE.create(context, 0, 0),
                    () -> WIDE.get(context, object, 0),
                    () -> WIDE.set(context, object, 0, object),
                    root::get,
                    root::close,
                    context::offline,
                    context::online,
                    context::close);
            Workers.start(() -> calls.forEach(call -> assertRefused("not worker", call)))
                    .join();
            assertEquals(1, context.verify());
        }
    }

    @Test
    void aThreadHasOneContextAtATime() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext()) {
            assertRefused("already has a context", () -> openContext(heap));
            context.close();
            assertRefused("Context is closed", context::safepoint);
            assertRefused("Context is closed", context::online);
            try (Context next = heap.newContext()) {
                context.close();
                assertEquals(0, next.verify());
            }
        }
    }

    @Test
    void anOfflineContextCanOnlyCloseItsRoots() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 1, 0))) {
            context.offline();
            assertRefused("offline", root::get);
            assertRefused("offline", () -> WIDE.create(context, 0, 0));
            root.close();
            context.online();
            assertEquals(0, context.verify());
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {-1, Long.MIN_VALUE, Integer.MAX_VALUE, 1L << 32, Long.MAX_VALUE})
    void aBadSizeIsRefused(long size) {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 1, 0))) {
            assertThrows(IllegalArgumentException.class, () -> context.allocate(size, Initializer.NONE));
            assertThrows(IllegalArgumentException.class, () -> context.allocateNoCollect(size, Initializer.NONE));
            assertEquals(1, context.verify());
        }
    }

    @Test
    void badOptionsAreRefused() {
        assertThrows(IllegalArgumentException.class, () -> SMALL.withCapacity((1L << 35) + 1));
        assertThrows(IllegalArgumentException.class, () -> SMALL.withNurseryCapacity(100));
        assertThrows(IllegalArgumentException.class, () -> SMALL.withNurseryCapacity((1L << 30) + 1));
        assertThrows(IllegalArgumentException.class, () -> SMALL.withSliceBytes(0));
        assertThrows(IllegalArgumentException.class, () -> Heap.create(WIDE, SMALL.withNurseryCapacity(1 << 20)));
        ObjectScanner only = Nodes.COMPRESSED.newScanner(null);
        assertThrows(IllegalArgumentException.class, () -> Heap.create(memory -> only, SMALL));
    }

    @Test
    void anAccessOutsideAnObjectOrToANonObjectIsRefused() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 1, 1))) {
            Memory memory = context.memory();
            long object = root.get();
            SlotHandle foreign = WIDE.slotOf(memory, WIDE.create(context, 2, 1), 0);
            assertThrows(IndexOutOfBoundsException.class, () -> memory.putLong(object, -8, 0));
            assertThrows(IndexOutOfBoundsException.class, () -> memory.putInt(object, 13, 0));
            assertThrows(IndexOutOfBoundsException.class, () -> memory.putBytes(object, 0, new byte[17], 0, 17));
            assertThrows(IndexOutOfBoundsException.class, () -> Barriers.store(context, object, foreign, object));
            assertThrows(IllegalArgumentException.class, () -> Barriers.store(context, object, 4, object));
            for (long bad : new long[] {-8, object + 1, object + 8, object + (1L << 32)}) {
                assertThrows(IllegalArgumentException.class, () -> memory.getByte(bad, 0));
                assertThrows(IllegalArgumentException.class, () -> WIDE.set(context, object, 0, bad));
                assertThrows(IllegalArgumentException.class, () -> root.set(bad));
            }
            assertThrows(IllegalArgumentException.class, () -> memory.getByte(Heap.NULL, 0));
            assertEquals(1, context.verify());
        }
    }

    @Test
    void theNewestObjectIsCheckedLikeAnyOther() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext()) {
            WIDE.create(context, 1, 0);
            long newest = WIDE.create(context, 2, 0);
            assertThrows(IndexOutOfBoundsException.class, () -> context.memory().getByte(newest, 8));
            try (StackRoot root = new StackRoot(context, newest)) {
                context.collect();
                assertThrows(IllegalArgumentException.class, () -> Nodes.id(context, newest));
            }
        }
    }

    @Test
    void aSharedRootRefusesAnotherHeapAndUseAfterClose() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Heap otherHeap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                Context other = otherHeap.newContext();
                SharedRoot root = new SharedRoot(context, WIDE.create(context, 1, 0))) {
            assertThrows(IllegalArgumentException.class, () -> root.get(other));
            root.close();
            assertRefused("closed", () -> root.set(context, Heap.NULL));
            assertEquals(0, context.verify());
        }
    }

    @Test
    void aClosedHeapRefusesAllButClosing() {
        try (Heap heap = Heap.create(WIDE, SMALL);
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 1, 0))) {
            Memory memory = context.memory();
            long object = root.get();
            heap.close();
            assertRefused("heap is closed", () -> WIDE.create(context, 0, 0));
            assertRefused("heap is closed", () -> memory.getInt(object, 0));
            assertRefused("heap is closed", root::get);
            assertRefused("heap is closed", context::online);
            context.close();
            assertRefused("heap is closed", () -> openContext(heap));
        }
    }

    @Test
    void inCheckingModeABareReferenceFailsAfterOneAllocationAndKeepsFailing() {
        try (Heap heap = Heap.create(WIDE, SMALL.withChecking(true));
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context, WIDE.create(context, 1, 0))) {
            List<Long> stale = new ArrayList<>();
            for (int round = 0; round < 50; round++) {
                stale.add(WIDE.create(context, 2, 0));
                stale.add(root.get());
                WIDE.create(context, 3, 0);
                stale.forEach(bare -> assertThrows(IllegalArgumentException.class, () -> Nodes.id(context, bare)));
            }
            assertEquals(1, Nodes.id(context, root.get()));
        }
    }

    @Test
    void inCheckingModeASlotLeftUninitializedIsFound() {
        try (Heap heap = Heap.create(WIDE, SMALL.withChecking(true));
                Context context = heap.newContext();
                StackRoot root = new StackRoot(context)) {
            root.set(context.allocateNonZero(16, (memory, object) -> memory.putInt(object, 4, 1)));
            assertRefused("0xdbdbdbdbdbdbdbdb", context::safepoint);
        }
    }
}
