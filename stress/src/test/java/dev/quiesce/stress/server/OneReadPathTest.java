package dev.quiesce.stress.server;

import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.Allocation;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.VirtualThreads;
import java.lang.ref.WeakReference;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What follows from all strategies sharing one guard, and one kind of borrowed seat. */
class OneReadPathTest {
    @Test
    void aCallSiteThatSeesThreeStrategiesAllocatesNoGuard(@TempDir Path directory) throws Exception {
        ChildJvm child = new ChildJvm(directory).inThisFenceMode().with("-Xbatch");
        assertEquals("", child.start(ThreeStrategies.class).output());
    }

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "epoch", "hazptr"})
    void aVirtualThreadThatHasReadAndEndedIsForgottenAsTheDomainReclaims(String strategy) throws InterruptedException {
        assumeTrue(VirtualThreads.available());
        try (ReclamationDomain domain = ReclamationDomain.create(strategy)) {
            WeakReference<Thread> ended = readOnAThreadThatEnds(domain);
            eventually("the thread is collected", () -> {
                domain.retire(new Resource());
                System.gc();
                return ended.refersTo(null);
            });
        }
    }

    private static WeakReference<Thread> readOnAThreadThatEnds(ReclamationDomain domain) throws InterruptedException {
        Thread thread = VirtualThreads.factory().newThread(() -> {
            try (Guard guard = domain.enter()) {}
        });
        thread.start();
        thread.join();
        return new WeakReference<>(thread);
    }

    static final class ThreeStrategies {
        private static final int ROUNDS = 500_000;

        public static void main(String[] args) {
            ReclamationDomain[] domains = Stream.of("rcu", "epoch", "hazptr")
                    .map(ReclamationDomain::create)
                    .toArray(ReclamationDomain[]::new);
            AtomicReference<String> source = new AtomicReference<>("value");
            Runnable reads = () -> {
                for (int round = 0; round < ROUNDS; round++) {
                    readUnderEach(domains, source);
                }
            };
            reads.run(); // This has them compiled.
            long bytes = Allocation.bytesAllocatedBy(reads);
            assertTrue(bytes < ROUNDS, bytes + " bytes in " + ROUNDS + " rounds");
        }

        private static void readUnderEach(ReclamationDomain[] domains, AtomicReference<String> source) {
            for (ReclamationDomain domain : domains) {
                try (Guard guard = domain.enter()) {
                    guard.protect(source);
                }
            }
        }
    }
}
