package dev.quiesce.collections.support;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.security.SecureRandom;
import java.util.function.ToLongFunction;
import java.util.random.RandomGenerator;

/**
 * A hash by folded multiplication. Both factors of every product are masked by secrets, so keys that collide cannot be
 * chosen without knowing them. It is no message authentication code, and its results never leave the map.
 */
public final class KeyHash implements ToLongFunction<byte[]> {
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());
    private static final int STEP = 2 * Long.BYTES;

    private final long start;
    private final long wordMask;
    private final long stateMask;
    private final long lengthMask;

    /** Draws secrets that nobody can predict. */
    public KeyHash() {
        this(new SecureRandom());
    }

    /** Draws its secrets from {@code random}, so that a test can be repeated. */
    public KeyHash(RandomGenerator random) {
        start = random.nextLong();
        wordMask = random.nextLong();
        stateMask = random.nextLong();
        lengthMask = random.nextLong();
    }

    @Override
    public long applyAsLong(byte[] key) {
        int length = key.length;
        long state = length >= Long.BYTES && length <= STEP ? mix(start, key, 0, length - Long.BYTES) : mixAny(key);
        return fold(state ^ stateMask, length ^ lengthMask);
    }

    private long mixAny(byte[] key) {
        if (key.length < Long.BYTES) {
            long word = 0;
            for (byte next : key) {
                word = (word << Byte.SIZE) | Byte.toUnsignedLong(next);
            }
            return fold(word ^ wordMask, word ^ start);
        }
        long state = start;
        int last = key.length - STEP;
        for (int at = 0; at < last; at += STEP) {
            state = mix(state, key, at, at + Long.BYTES);
        }
        return mix(state, key, last, last + Long.BYTES);
    }

    private long mix(long state, byte[] key, int first, int second) {
        return fold((long) LONGS.get(key, first) ^ wordMask, (long) LONGS.get(key, second) ^ state);
    }

    private static long fold(long left, long right) {
        return (left * right) ^ Math.multiplyHigh(left, right);
    }
}
