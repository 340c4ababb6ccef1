package dev.quiesce.stress.server;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.management.OperatingSystemMXBean;
import com.sun.management.ThreadMXBean;
import dev.quiesce.gc.Context;
import dev.quiesce.gc.Heap;
import dev.quiesce.gc.HeapOptions;
import dev.quiesce.gc.HeapStats;
import dev.quiesce.gc.Initializer;
import dev.quiesce.gc.StackRoot;
import dev.quiesce.stress.heap.Records;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.api.io.TempDir;

/** What the traced heap asks of the JVM around it. */
class TracedHeapMemoryTest {
    @TempDir
    Path directory;

    @Test
    void anArrayOfEightMillionReferencesIsCollectedWithinASmallJavaHeap() throws Exception {
        run(WideArray.class, "-Xmx16m", "-XX:MaxDirectMemorySize=256m");
    }

    @Test
    @EnabledForJreRange(min = JRE.JAVA_22)
    void closeFreesTheMemoryWithoutTheJvmsCollector() throws Exception {
        run(OpenAndClose.class, "-Xmx1g", "-XX:+DisableExplicitGC");
    }

    @Test
    @EnabledForJreRange(max = JRE.JAVA_21)
    void aHeapThatIsRefusedMemoryNamesTheLimitAndStaysUsable() throws Exception {
        run(Refused.class, "-XX:MaxDirectMemorySize=16m");
    }

    /** The compiler works in the foreground, so that how busy the machine is makes no difference. */
    @Test
    void onceCompiledNoKindOfPauseMakesJavaGarbage() throws Exception {
        run(SteadyState.class, "-Xbatch");
    }

    private void run(Class<?> program, String... options) throws Exception {
        assertEquals("", new ChildJvm(directory).with(options).start(program).output());
    }

    static final class WideArray {
        private static final int LENGTH = 8_000_000;

        public static void main(String[] args) {
            try (Heap heap = Heap.create(Records::new, HeapOptions.defaults().withCapacity(200 << 20));
                    Context context = heap.newContext();
                    StackRoot array = new StackRoot(context, Records.create(context, LENGTH, 0, 0))) {
                for (int index = 0; index < LENGTH; index++) {
                    long element = Records.create(context, 0, 0, index);
                    Records.set(context, array.get(), index, element);
                }
                context.collect();
                for (int index = 0; index < LENGTH; index++) {
                    assertEquals(index, Records.stamp(context, Records.get(context, array.get(), index)));
                }
                assertEquals(16 + LENGTH * (4L + 16), heap.stats().oldUsedBytes());
            }
        }
    }

    static final class OpenAndClose {
        public static void main(String[] args) {
            OperatingSystemMXBean system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
            long before = system.getCommittedVirtualMemorySize();
            for (int count = 0; count < 20; count++) {
                try (Heap heap = Heap.create(Records::new);
                        Context context = heap.newContext()) {
                    assertNotEquals(Heap.NULL, context.allocate(59 << 20, Initializer.NONE));
                }
            }
            long growth = system.getCommittedVirtualMemorySize() - before;
            assertTrue(growth < 10L * (64 << 20), "the process grew by " + growth + " bytes");
        }
    }

    static final class Refused {
        public static void main(String[] args) {
            try (Heap heap = Heap.create(Records::new);
                    Context context = heap.newContext();
                    StackRoot root = new StackRoot(context, Records.create(context, 0, 0, 7))) {
                String message = assertThrows(OutOfMemoryError.class, () -> Records.create(context, 0, 30 << 20, 0))
                        .getMessage();
                assertTrue(message.contains("-XX:MaxDirectMemorySize"), message);
                for (int count = 0; count < 100; count++) {
                    assertNotEquals(Heap.NULL, Records.create(context, 0, 1 << 20, 0));
                }
                assertEquals(7, Records.stamp(context, root.get()));
                assertEquals(1, context.verify());
            }
        }
    }

    static final class SteadyState {
        private static final ThreadMXBean THREADS = ManagementFactory.getPlatformMXBean(ThreadMXBean.class);
        private static final int SLOTS = 4000;

        public static void main(String[] args) {
            HeapOptions options = HeapOptions.defaults().withCapacity(1 << 20).withNurseryCapacity(32 << 10);
            try (Heap heap = Heap.create(Records::new, options.withSliceBytes(8192));
                    Context context = heap.newContext();
                    StackRoot table = new StackRoot(context, Records.create(context, SLOTS, 0, 0))) {
                SplittableRandom random = new SplittableRandom(1);
                long garbage = -1;
                for (int round = 0; round < 100 && garbage != 0; round++) {
                    HeapStats before = heap.stats();
                    garbage = garbageOfPauses(context, table, random);
                    assertTrue(heap.stats().slices() > before.slices());
                    assertTrue(heap.stats().oldCycles() > before.oldCycles() + 1);
                }
                assertEquals(0, garbage);
            }
        }

        /** Leaves out the stores, whose handles are the program's own garbage. */
        private static long garbageOfPauses(Context context, StackRoot table, SplittableRandom random) {
            long garbage = 0;
            for (int step = 0; step < 10 * SLOTS; step++) {
                long before = THREADS.getCurrentThreadAllocatedBytes();
                if (step == 0) {
                    context.compact();
                }
                long record = Records.create(context, 2, random.nextInt(32), step);
                garbage += THREADS.getCurrentThreadAllocatedBytes() - before;
                Records.set(context, record, 0, table.get());
                Records.set(context, record, 1, record);
                Records.set(context, table.get(), random.nextInt(SLOTS), record);
            }
            return garbage;
        }
    }
}
