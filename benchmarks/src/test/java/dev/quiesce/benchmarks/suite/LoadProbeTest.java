package dev.quiesce.benchmarks.suite;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.benchmarks.results.Noise;
import java.util.PrimitiveIterator;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;

class LoadProbeTest {
    @Test
    void aMomentsLoadIsForgivenAndALastingOneIsNot() {
        PrimitiveIterator.OfDouble lost = DoubleStream.concat(
                        DoubleStream.of(0.5, 0.5, 0.01), DoubleStream.generate(() -> 0.3))
                .iterator();
        LoadProbe probe = new LoadProbe(lost::nextDouble);

        assertFalse(probe.check());
        assertEquals(new Noise(1, 0), probe.noise());
        assertTrue(probe.check());
        assertEquals(new Noise(2, 1), probe.noise());
    }

    @Test
    void threadsThatOutnumberTheCoresSeeTheirLostTime() {
        double lost = LoadProbe.lostShare(8 * Runtime.getRuntime().availableProcessors());

        assertTrue(lost > LoadProbe.BUSY_SHARE, "lost " + lost);
    }
}
