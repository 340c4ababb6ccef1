package dev.quiesce.collections;

import static dev.quiesce.collections.Bytes.key;
import static dev.quiesce.collections.Bytes.value;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An operation that overflows the stack has changed nothing, and holds no lock. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class StackOverflowTest {
    private static final int KEYS = 61;
    private static final int CAPACITY = 8 << 20;

    private int step;

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "hazptr"})
    void anOffHeapMapStaysWhole(String strategy) {
        byte[][] keys = IntStream.range(0, KEYS).mapToObj(Bytes::key).toArray(byte[][]::new);
        byte[][] values = {value(1, 100), value(2, 100), null, value(3, 3000), value(4, 100), value(5, 8), value(6, 100)
        };
        byte[][] model = new byte[KEYS][];
        try (Fixture fixture = new Fixture(strategy);
                OffHeapMap map = new OffHeapMap(fixture.domain, CAPACITY)) {
            Runnable write = () -> {
                int number = step % KEYS;
                byte[] value = values[step++ % values.length];
                if (value == null) {
                    map.remove(keys[number]);
                } else {
                    map.put(keys[number], value);
                }
                model[number] = value;
            };
            for (int round = 0; round < 3; round++) { // Interpreted at first, and later compiled.
                IntStream.range(0, 1000).forEach(each -> write.run());
                int[] misses = {0};
                DeepStack.sweep(fixture, () -> {
                    write.run();
                    misses[0] += Arrays.equals(model[0], map.get(keys[0])) ? 0 : 1;
                });
                assertEquals(0, misses[0]);
                IntStream.range(0, KEYS).forEach(number -> assertArrayEquals(model[number], map.get(keys[number])));
            }
            map.clear();
            map.put(key(0), new byte[CAPACITY - 2048]); // No byte has been lost.
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "hazptr"})
    void aStackOrQueueLosesNoElement(String strategy) {
        try (Fixture fixture = new Fixture(strategy);
                TreiberStack<String> stack = new TreiberStack<>(fixture.domain);
                MichaelScottQueue<String> queue = new MichaelScottQueue<>(fixture.domain)) {
            assertEquals(sweep(fixture, stack::push, stack::pop), stack.size());
            assertEquals(sweep(fixture, queue::offer, queue::poll), queue.size());
        }
    }

    /** Returns how many elements there should be. */
    private int sweep(Fixture fixture, Consumer<String> add, Supplier<String> take) {
        int[] size = {0};
        Runnable either = () -> {
            if (step++ % 3 == 0) {
                size[0] -= take.get() == null ? 0 : 1;
            } else {
                add.accept("element");
                size[0]++;
            }
        };
        IntStream.range(0, 30).forEach(each -> either.run());
        DeepStack.sweep(fixture, either);
        return size[0];
    }

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "hazptr"})
    void aSetLosesNoNode(String strategy) {
        boolean[] present = new boolean[4];
        try (Fixture fixture = new Fixture(strategy);
                HarrisMichaelSet set = new HarrisMichaelSet(fixture.domain, 300, 0)) {
            Runnable toggle = () -> {
                int key = step++ % present.length;
                boolean changed = present[key] ? set.remove(key) : set.add(key);
                present[key] ^= changed;
            };
            IntStream.range(0, 30).forEach(each -> toggle.run());
            DeepStack.sweep(fixture, toggle);

            IntStream.range(0, present.length).forEach(key -> assertEquals(present[key], set.remove(key)));
            IntStream.range(0, set.capacity()).forEach(key -> assertTrue(set.add(key)));
        }
    }
}
