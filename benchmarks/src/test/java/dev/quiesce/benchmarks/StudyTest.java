package dev.quiesce.benchmarks;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Guard;
import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.results.Metric;
import dev.quiesce.benchmarks.results.Point;
import dev.quiesce.benchmarks.results.Results;
import dev.quiesce.benchmarks.results.ResultsJson;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Studies small structures through the command line, mostly within this JVM. */
public class StudyTest {
    private static final String NESTED = StudyTest.class.getName() + "$";
    private static final String ONE_GROUP = " -t 2 -p keys=100 -p reads=30 -p skew=uniform -p threshold=8";
    private static final String UNDISTURBED = ONE_GROUP + " -p stalled=false -p scans=false";

    private final StringWriter output = new StringWriter();

    @TempDir
    Path folder;

    private int study(String line) {
        PrintWriter writer = new PrintWriter(output, true);
        return Compare.commandLine()
                .setOut(writer)
                .setErr(writer)
                .execute(("-o " + folder + " --structure " + line).split(" ", -1));
    }

    private List<Point> points() {
        return Results.points(ResultsJson.read(folder.resolve("results.json")).scenarios());
    }

    private void assertSaid(String words) {
        assertTrue(output.toString().contains(words), output.toString());
    }

    @Test
    void theStructureSeesTheKeysReadsAndThreadsThatWereAskedFor() {
        assertEquals(
                0,
                study(NESTED + "Watched --preset smoke -u qsbr" + UNDISTURBED + " -- -f 0 -i 20"),
                output.toString());

        assertEquals(100, Watched.KEYS.size());
        assertTrue(Watched.KEYS.stream().allMatch(key -> key >= 0 && key < 100));
        double inserts = Watched.INSERTS.doubleValue();
        double removes = Watched.REMOVES.doubleValue();
        assertEquals(0.3, Watched.READS.doubleValue() / (Watched.READS.doubleValue() + inserts + removes), 0.05);
        assertEquals(0.5, inserts / (inserts + removes), 0.05);
        assertEquals(2, Watched.REMOVERS.size());
        assertTrue(points().get(0)
                .row()
                .metrics()
                .keySet()
                .containsAll(List.of("latencyP99", "meanGarbage", "peakGarbage")));
        assertSaid("For " + NESTED + "Watched, use qsbr with threshold 8, if every thread can report quiescent states");
    }

    @Test
    void garbagePilesUpBehindAStallOrWithNoReclaimingButNotUnderHazardPointers() {
        String line = "Sound --preset smoke -u rcu,hazptr,no-reclaim" + ONE_GROUP + " -p stalled=true -p scans=true";
        assertEquals(0, study(NESTED + line + " -- -f 0 -wi 3 -i 3 -r 60ms"), output.toString());

        assertTrue(peakOf("rcu") > peakOf("hazptr") && peakOf("no-reclaim") > peakOf("hazptr"), output.toString());
        assertSaid("keys scanned");
    }

    private double peakOf(String subject) {
        return points().stream()
                .filter(point -> point.row().subject().equals(subject))
                .flatMap(point -> point.metric(Metric.PEAK_GARBAGE.name()).stream())
                .findFirst()
                .orElseThrow()
                .value();
    }

    @ParameterizedTest
    @ValueSource(strings = {"HarrisMichaelSet", "ResourceMap", "OffHeapMap", "SkipListMap"})
    void ourCollectionsAndTheirPeersPassTheChecks(String name) {
        assertEquals(
                0, study(name + " --preset smoke -u hazptr,qsbr,peer" + UNDISTURBED + " -- -f 0"), output.toString());
        assertEquals(3, points().size());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            Forgetful | keys were lost or made up
            Careless  | IllegalStateException: freed twice
            Looping   | a call never returned
            """)
    void aBrokenStructureIsNamedAndNotRanked(String name, String cause) {
        String patience = name.equals("Looping") ? " -- -to 1s" : " -- -i 5";
        assertEquals(1, study(NESTED + name + " --preset smoke -u rcu" + UNDISTURBED + patience));

        assertSaid("compare: " + NESTED + name + " failed under rcu");
        assertSaid(cause);
        assertSaid("No advice for " + NESTED + name + ": it failed under rcu");
        assertEquals(List.of(), points());
    }

    @Test
    void aStrategyThatFailsOnceLosesItsEarlierRowsToo() {
        String line = "Throwing --preset smoke -u rcu,hazptr -p reads=100" + UNDISTURBED;
        assertEquals(1, study(NESTED + line));

        assertSaid("IllegalStateException: out of order");
        assertEquals(
                List.of("hazptr", "hazptr"),
                points().stream().map(point -> point.row().subject()).toList());
    }

    @Test
    void onlyTheSupportedStrategiesRun() {
        assertEquals(0, study(NESTED + "Fussy --list"));
        assertSaid("subjects: rcu, no-reclaim\n");
        assertEquals(2, study(NESTED + "Fussy -u hazptr"));
    }

    @Test
    void aSlowStructureGetsFewerKeysUnlessTheyAreGiven() {
        assertEquals(0, study(NESTED + "Slow --list"));
        assertFalse(output.toString().contains("262144"), output.toString());
        assertEquals(0, study(NESTED + "Slow --dry-run -p keys=1000000"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            Hidden        | must be a public class
            NoConstructor | needs a public constructor that takes just a ReclamationDomain
            Absent        | Cannot find the class
            """)
    void aClassOfTheWrongShapeGetsTheCure(String name, String cure) {
        assertEquals(2, study(NESTED + name));
        assertSaid(cure);
    }

    /** Correct, and retires an object for each key that it removes. */
    public static class Sound implements Structure {
        final Set<Long> keys = ConcurrentHashMap.newKeySet();
        final ReclamationDomain domain;

        public Sound(ReclamationDomain domain) {
            this.domain = domain;
        }

        @Override
        public boolean contains(long key) {
            try (Guard guard = domain.enter()) { // Throws under QSBR unless the harness has registered this thread.
                return keys.contains(key);
            }
        }

        @Override
        public boolean insert(long key) {
            return keys.add(key);
        }

        @Override
        public boolean remove(long key) {
            domain.retire(new Object(), unused -> {});
            return keys.remove(key);
        }
    }

    public static final class Watched extends Sound {
        static final Set<Long> KEYS = ConcurrentHashMap.newKeySet();
        static final Set<Thread> REMOVERS = ConcurrentHashMap.newKeySet();
        static final LongAdder READS = new LongAdder();
        static final LongAdder INSERTS = new LongAdder();
        static final LongAdder REMOVES = new LongAdder();

        public Watched(ReclamationDomain domain) {
            super(domain);
        }

        @Override
        public boolean contains(long key) {
            READS.increment();
            return super.contains(key);
        }

        @Override
        public boolean insert(long key) {
            INSERTS.increment();
            return super.insert(key);
        }

        @Override
        public boolean remove(long key) {
            REMOVES.increment();
            KEYS.add(key);
            REMOVERS.add(Thread.currentThread());
            return super.remove(key);
        }
    }

    /** Removing a key takes its neighbour too. */
    public static final class Forgetful extends Sound {
        public Forgetful(ReclamationDomain domain) {
            super(domain);
        }

        @Override
        public boolean remove(long key) {
            keys.remove(key + 1);
            return super.remove(key);
        }
    }

    /** Fails under RCU alone. */
    public static final class Throwing extends Sound {
        public Throwing(ReclamationDomain domain) {
            super(domain);
        }

        @Override
        public boolean remove(long key) {
            if (domain instanceof RcuDomain) {
                throw new IllegalStateException("out of order");
            }
            return super.remove(key);
        }
    }

    public static final class Careless extends Sound {
        public Careless(ReclamationDomain domain) {
            super(domain);
            domain.retire(new Object(), unused -> {
                throw new IllegalStateException("freed twice");
            });
        }
    }

    public static final class Looping extends Sound {
        public Looping(ReclamationDomain domain) {
            super(domain);
        }

        @Override
        public boolean remove(long key) {
            while (true) {
                LockSupport.parkNanos(1_000_000);
            }
        }
    }

    public static final class Fussy extends Sound {
        public Fussy(ReclamationDomain domain) {
            super((RcuDomain) domain);
        }

        @Override
        public boolean supports(String strategy) {
            return strategy.equals("rcu");
        }
    }

    public static final class Slow extends Sound {
        public Slow(ReclamationDomain domain) {
            super(domain);
        }

        @Override
        public boolean insert(long key) {
            LockSupport.parkNanos(20_000);
            return super.insert(key);
        }
    }

    static final class Hidden extends Sound {
        Hidden(ReclamationDomain domain) {
            super(domain);
        }
    }

    public static final class NoConstructor extends Sound {
        public NoConstructor(ReclamationDomain domain, int size) {
            super(domain);
        }
    }
}
