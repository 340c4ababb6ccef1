package dev.quiesce.benchmarks.suite;

import dev.quiesce.benchmarks.results.Noise;
import java.util.List;
import java.util.concurrent.Phaser;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.DoubleSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds out whether other programs want the cores. A thread for each core watches the clock, and a jump in it is time
 * that the thread lost. Unlike a load average, that also shows a container's quota and a busy host.
 */
final class LoadProbe {
    /** Several of the scheduler's time slices. */
    private static final long WATCH_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    /** Longer than an interrupt, and shorter than a time slice. */
    private static final long JUMP_NANOS = TimeUnit.MICROSECONDS.toNanos(200);

    static final double BUSY_SHARE = 0.1;

    /** This JVM's own compiler, or the end of the last measured JVM, can spoil a look or two. */
    private static final int LOOKS = 5;

    private final DoubleSupplier lostShare;
    private int checks;
    private int busy;

    LoadProbe(DoubleSupplier lostShare) {
        this.lostShare = lostShare;
    }

    static LoadProbe ofThisMachine() {
        return new LoadProbe(() -> lostShare(Runtime.getRuntime().availableProcessors()));
    }

    /** Looks now, and returns whether the machine is busy. Call it while nothing is being measured. */
    boolean check() {
        boolean taken = IntStream.range(0, LOOKS).allMatch(look -> lostShare.getAsDouble() > BUSY_SHARE);
        checks++;
        busy += taken ? 1 : 0;
        return taken;
    }

    Noise noise() {
        return new Noise(checks, busy);
    }

    /** Returns the share of their time that so many spinning threads spend without a core. */
    static double lostShare(int threads) {
        LongAdder ran = new LongAdder();
        Phaser started = new Phaser(threads + 1);
        AtomicLong end = new AtomicLong();
        Runnable watching = () -> {
            started.arriveAndAwaitAdvance();
            watch(end.get(), ran);
        };
        List<Thread> watchers = Stream.generate(() -> new Thread(watching, "load-probe"))
                .limit(threads)
                .toList();
        watchers.forEach(Thread::start);
        end.set(System.nanoTime() + WATCH_NANOS);
        started.arrive();
        watchers.forEach(Background::join);
        return 1 - (double) ran.sum() / (threads * WATCH_NANOS);
    }

    private static void watch(long end, LongAdder ran) {
        long unbroken = 0;
        long last = System.nanoTime();
        while (last - end < 0) {
            long now = System.nanoTime();
            if (now - last < JUMP_NANOS) {
                unbroken += now - last;
            }
            last = now;
        }
        ran.add(unbroken);
    }
}
