package dev.quiesce.benchmarks.study;

import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.ZipfDistribution;
import org.apache.commons.math3.random.JDKRandomGenerator;

/** The keys from 0 to one less than their count, and how often each is asked for. */
final class Keys {
    static final int MOST = 100_000_000;

    /** YCSB's exponent, which most studies follow. */
    private static final double USUAL_ZIPF = 0.99;

    /** A prime above any count, so multiplying by it sends each rank to a key of its own, far from the next rank's. */
    private static final long SCATTER = 2_654_435_761L;

    private static final int FEWEST_DRAWS = 1 << 18;

    private final int count;

    /** Skewed keys are drawn in advance, since a draw costs more than most lookups. Empty for uniform keys. */
    private final int[] draws;

    Keys(int count, String skew) {
        this.count = count;
        double exponent = switch (skew) {
            case "uniform" -> 0;
            case "zipf" -> USUAL_ZIPF;
            default -> Double.parseDouble(skew);
        };
        draws = new int[exponent == 0 ? 0 : Integer.highestOneBit(Math.max(FEWEST_DRAWS, 2 * count))];
        if (exponent != 0) {
            ZipfDistribution ranks = new ZipfDistribution(new JDKRandomGenerator(1), count, exponent);
            for (int i = 0; i < draws.length; i++) {
                draws[i] = (int) (ranks.sample() * SCATTER % count);
            }
        }
    }

    /** Returns the key for a thread's {@code turn}, given 32 random bits. */
    int draw(int random, int turn) {
        return draws.length == 0
                ? (int) ((Integer.toUnsignedLong(random) * count) >>> Integer.SIZE)
                : draws[turn & (draws.length - 1)];
    }

    /** Returns half of the keys, rounded up, in a random order that is the same in every run. */
    static int[] half(int count) {
        int[] all = IntStream.range(0, count).toArray();
        int[] chosen = new int[(count + 1) / 2];
        SplittableRandom random = new SplittableRandom(1);
        for (int i = 0; i < chosen.length; i++) {
            int place = random.nextInt(i, count);
            chosen[i] = all[place];
            all[place] = all[i];
        }
        return chosen;
    }

    /** Returns what {@code key} adds to a checksum. It is not linear, so two wrong keys cannot cancel out. */
    static long hash(long key) {
        long spread = (key + 1) * 0x9E3779B97F4A7C15L;
        return (spread ^ (spread >>> Integer.SIZE)) * 0xD6E8FEB86659FD93L;
    }
}
