package dev.quiesce.benchmarks.study;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.Structure;
import dev.quiesce.benchmarks.subjects.Participant;
import dev.quiesce.benchmarks.suite.Subject;
import java.time.Duration;
import java.util.List;

/**
 * Tries a structure before its study is planned, to learn which strategies it supports and how many keys it can take in
 * the time. A list would need minutes for what a tree does in a moment. Failures are left for the rows to report.
 */
final class Trial {
    /** The most keys in a study, for ever slower structures. */
    private static final List<Integer> SIZES = List.of(262_144, 8_192, 256);

    private static final Duration LONGEST_FILL = Duration.ofSeconds(1);
    private static final Duration PATIENCE = Duration.ofSeconds(10);

    /** Volatile, since they are read while the trial's thread lives on if the structure is stuck. */
    volatile List<Subject> strategies = Subject.strategies();

    volatile int mostKeys = SIZES.get(0);

    /** Runs the trial. It inserts nothing unless {@code sizing}. */
    Trial(Contender contender, boolean sizing) throws InterruptedException {
        Thread thread = new Thread(() -> run(contender, sizing), "structure-trial");
        thread.setDaemon(true);
        thread.start();
        thread.join(PATIENCE.toMillis());
    }

    private void run(Contender contender, boolean sizing) {
        for (Subject strategy : Subject.strategies()) {
            try {
                for (int size : SIZES) {
                    mostKeys = size;
                    if (fillsInTime(contender, strategy.name(), sizing ? Keys.half(size) : new int[0])) {
                        break;
                    }
                }
                return;
            } catch (RuntimeException | Error failure) {
                // Perhaps it refuses this strategy. If it throws under one that it supports, that row will say so.
            }
        }
    }

    private boolean fillsInTime(Contender contender, String strategy, int[] keys) {
        try (ReclamationDomain domain = ReclamationDomain.create(strategy);
                Participant filler = new Participant(domain);
                Structure structure = contender.factory().apply(domain, mostKeys)) {
            strategies = Subject.strategies().stream()
                    .filter(known -> structure.supports(known.name()))
                    .toList();
            long deadline = System.nanoTime() + LONGEST_FILL.toNanos();
            for (int key : keys) {
                structure.insert(key);
                filler.tick();
                if (System.nanoTime() - deadline > 0) {
                    return false;
                }
            }
            return true;
        }
    }
}
