package dev.quiesce.examples;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Guard;
import dev.quiesce.RcuDomain;
import dev.quiesce.contract.Resource;
import dev.quiesce.rcu.Rcu;
import dev.quiesce.rcu.RcuObjBase;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

/** The code in rcu.md. */
class RcuManualTest {
    private final Routes first = new Routes("first");
    private final AtomicReference<Routes> current = new AtomicReference<>(first);

    /** Stands for a table in native memory: a lookup is short, and must not follow its close. */
    private static final class Routes extends Resource {
        private final String gateway;

        Routes(String gateway) {
            this.gateway = gateway;
        }

        String lookUp(String address) {
            use();
            return address + " via " + gateway;
        }
    }

    @Test
    void writerClosesTheOldValueItselfAfterAGracePeriod() {
        try (RcuDomain domain = Rcu.newDomain()) {
            String answer;
            // snippet: rcu-synchronize
            try (Guard guard = domain.enter()) { // A reader.
                answer = guard.protect(current).lookUp("a");
            }

            Routes old = current.getAndSet(new Routes("second")); // A writer.
            domain.synchronize();
            old.close();
            // end snippet
            assertEquals("a via first", answer);
            first.assertDisposedOnce();
        }
    }

    @Test
    void qsbrLoopHoldsNothingUpOnceItHasUnregistered() throws InterruptedException {
        BlockingQueue<String> requests = new LinkedBlockingQueue<>(List.of("a", "b", "stop"));
        List<String> answers = new ArrayList<>();
        try (RcuDomain domain = Rcu.newQsbrDomain()) {
            serve(domain, requests, answers);
            assertEquals(List.of("a via first", "b via first"), answers);
            assertTrue(domain.pollGracePeriod(domain.startGracePeriod()));
        }
    }

    private void serve(RcuDomain domain, BlockingQueue<String> requests, List<String> answers)
            throws InterruptedException {
        // snippet: qsbr-loop
        domain.registerThread();
        try {
            while (true) {
                String request = requests.poll();
                if (request == null) {
                    domain.threadOffline(); // A thread that blocks online holds up every writer.
                    request = requests.take();
                    domain.threadOnline();
                }
                if (request.equals("stop")) {
                    return;
                }
                answers.add(current.get().lookUp(request)); // Online, so no guard is needed.
                domain.quiescentState();
            }
        } finally {
            domain.unregisterThread();
        }
        // end snippet
    }

    static final class Route extends RcuObjBase<Route> {
        final Connection upstream = new Connection("upstream");

        @Override
        protected void dispose() {
            upstream.close();
        }
    }

    @Test
    void objectRetiresItselfToTheDefaultDomain() {
        Route route = new Route();
        route.retire();
        Rcu.defaultDomain().barrier();
        assertFalse(route.upstream.isOpen());
    }
}
