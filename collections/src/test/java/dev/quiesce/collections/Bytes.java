package dev.quiesce.collections;

import java.nio.ByteBuffer;
import java.util.SplittableRandom;

/** Keys and values for the tests of {@link OffHeapMap}. */
final class Bytes {
    private Bytes() {}

    static byte[] key(long number) {
        return ByteBuffer.allocate(Long.BYTES).putLong(number).array();
    }

    /** Returns bytes that follow from {@code seed}, and differ at every offset from those of most other seeds. */
    static byte[] value(long seed, int length) {
        byte[] value = new byte[length];
        new SplittableRandom(seed).nextBytes(value);
        return value;
    }

    /** Puts keys from 0 until the map is full of data, and returns how many it took. */
    static int fill(OffHeapMap map, int valueLength) {
        int[] count = {0};
        Fixture.assertRefused("full of data", () -> {
            for (; ; count[0]++) {
                map.put(key(count[0]), value(count[0], valueLength));
            }
        });
        return count[0];
    }
}
