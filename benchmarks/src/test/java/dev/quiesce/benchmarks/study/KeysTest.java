package dev.quiesce.benchmarks.study;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class KeysTest {
    @ParameterizedTest
    @ValueSource(ints = {1, 3, 10_000, 65_537})
    void everyKeyIsDrawnWhateverTheirNumber(int count) {
        Keys keys = new Keys(count, "uniform");
        int[] drawn = new SplittableRandom(1)
                .ints(30L * count)
                .map(random -> keys.draw(random, 0))
                .toArray();

        assertEquals(count, Arrays.stream(drawn).distinct().count());
        assertEquals(count - 1, Arrays.stream(drawn).max().orElseThrow());
        assertEquals((count + 1) / 2, Arrays.stream(Keys.half(count)).distinct().count());
    }

    @ParameterizedTest
    @CsvSource({"zipf, 0.99", "0.5, 0.5", "2, 2"})
    void skewedKeysFollowZipfsLaw(String skew, double exponent) {
        Keys keys = new Keys(100, skew);
        int draws = 1 << 18;
        int[] counts = new int[100];
        IntStream.range(0, draws).forEach(turn -> counts[keys.draw(0, turn)]++);
        Arrays.sort(counts);

        double total = IntStream.rangeClosed(1, 100)
                .mapToDouble(rank -> Math.pow(rank, -exponent))
                .sum();
        assertEquals(1 / total, (double) counts[99] / draws, 0.005);
        assertEquals(Math.pow(2, -exponent) / total, (double) counts[98] / draws, 0.005);
    }
}
