package dev.quiesce.stress.server;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.collections.OffHeapMap;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An OffHeapMap in a JVM whose heap is full, or that limits its direct memory. */
class OffHeapMapFaultsTest {
    @Test
    void aWriteThatRunsOutOfHeapLeavesTheMapWhole(@TempDir Path directory) throws Exception {
        String output = new ChildJvm(directory)
                .with("-Xmx8m", "-XX:MaxDirectMemorySize=8m", "-XX:+UseSerialGC", "-XX:-UseTLAB")
                .with("-XX:TieredStopAtLevel=1")
                .start(FullHeap.class)
                .output();
        assertEquals("whole", output.strip());
    }

    @Test
    void garbageNeverTakesTheMemoryThatDataNeeds(@TempDir Path directory) throws Exception {
        String output = new ChildJvm(directory)
                .with("-XX:MaxDirectMemorySize=32m")
                .start(Overwrites.class)
                .output();
        assertEquals("10", output.strip());
    }

    @Test
    void memoryThatNoCollectionFreedIsReusedOrTheFlagIsNamed(@TempDir Path directory) throws Exception {
        String output = new ChildJvm(directory)
                .with("-XX:MaxDirectMemorySize=24m", "-XX:+DisableExplicitGC", "-Xmn64m")
                .start(OneAfterAnother.class)
                .output();
        assertTrue(
                output.contains(Runtime.version().feature() >= 22 ? "filled twice" : "-XX:+DisableExplicitGC"), output);
    }

    /** A reader makes the map grow until the JVM refuses, and leaves only once the writer is waiting. */
    static final class Overwrites {
        public static void main(String[] args) throws InterruptedException {
            try (ReclamationDomain domain = ReclamationDomain.create("rcu");
                    OffHeapMap map = new OffHeapMap(domain, 1L << 30)) {
                byte[] value = new byte[1 << 20];
                Thread writer = new Thread(() -> {
                    for (int write = 0; write < 200; write++) {
                        map.put(new byte[] {(byte) (write % 10)}, value);
                    }
                    System.out.println(map.size());
                });
                try (Guard reader = domain.lease()) {
                    writer.start();
                    while (writer.isAlive() && writer.getState() != Thread.State.TIMED_WAITING) {
                        writer.join(1);
                    }
                }
                writer.join();
            }
        }
    }

    static final class OneAfterAnother {
        public static void main(String[] args) {
            byte[] value = new byte[15 << 20];
            try (ReclamationDomain domain = ReclamationDomain.create("rcu")) {
                for (int round = 0; round < 2; round++) {
                    try (OffHeapMap map = new OffHeapMap(domain, 16 << 20)) {
                        map.put(new byte[1], value);
                    }
                }
                System.out.println("filled twice");
            } catch (OutOfMemoryError refused) {
                System.out.println(refused.getMessage());
            }
        }
    }

    /** Fills the heap, and gives back a little after each failure, so that every allocation has its turn to fail. */
    static final class FullHeap {
        private static final int CAPACITY = 1 << 20;
        private static final int FAILURES = 120;

        private final byte[][] keys = new byte[600][];
        private final byte[][] values = {null, new byte[3], new byte[100], new byte[101], new byte[2000]};
        private final byte[][] model = new byte[keys.length][];
        private final SplittableRandom random = new SplittableRandom(1);
        private final OffHeapMap map;
        private Object[] ballast;

        private FullHeap(OffHeapMap map) {
            this.map = map;
            Arrays.setAll(keys, number -> new byte[] {(byte) number, (byte) (number >> 8)});
        }

        public static void main(String[] args) {
            DomainOptions options = DomainOptions.defaults().withBackgroundReclaim(false);
            try (ReclamationDomain domain = ReclamationDomain.create("hazptr", options.withReclaimThreshold(4));
                    OffHeapMap map = new OffHeapMap(domain, CAPACITY)) {
                FullHeap heap = new FullHeap(map);
                heap.writeUntil(0, 200);
                heap.fill();
                int failures = heap.writeUntil(FAILURES, 0);
                heap.ballast = null;
                boolean whole = failures >= FAILURES && heap.agrees();
                map.clear();
                map.put(new byte[0], new byte[CAPACITY - 1024]); // No byte has been lost.
                System.out.println(whole ? "whole" : "broken");
            }
        }

        private void fill() {
            for (int length = 1 << 16; length > 0; length >>= 4) {
                try {
                    while (true) {
                        Object[] more = new Object[length];
                        more[0] = ballast;
                        ballast = more;
                    }
                } catch (OutOfMemoryError full) {
                    // Smaller arrays may still fit.
                }
            }
        }

        private int writeUntil(int failuresWanted, int writesWanted) {
            int failures = 0;
            for (int writes = 0; failures < failuresWanted || writes < writesWanted; writes++) {
                int number = random.nextInt(keys.length);
                byte[] value = values[random.nextInt(values.length)];
                try {
                    if (value == null) {
                        map.remove(keys[number]);
                    } else {
                        map.put(keys[number], value);
                    }
                    model[number] = value;
                } catch (OutOfMemoryError refused) {
                    failures++;
                    ballast = (Object[]) ballast[0];
                }
                if (failuresWanted > 0 && writes % 8 == 7) {
                    fill();
                }
            }
            return failures;
        }

        private boolean agrees() {
            for (int number = 0; number < keys.length; number++) {
                if (!Arrays.equals(model[number], map.get(keys[number]))) {
                    return false;
                }
            }
            return true;
        }
    }
}
