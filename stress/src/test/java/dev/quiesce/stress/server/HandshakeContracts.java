package dev.quiesce.stress.server;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.HazptrDomain;
import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.DomainContract;
import dev.quiesce.contract.HazptrDomainContract;
import dev.quiesce.contract.RcuDomainContract;
import dev.quiesce.hazptr.Hazptr;
import dev.quiesce.rcu.Rcu;
import dev.quiesce.stress.Mode;
import dev.quiesce.stress.twin.Patch;
import dev.quiesce.stress.twin.Shortcuts;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;
import org.junit.platform.launcher.listeners.SummaryGeneratingListener;
import org.junit.platform.launcher.listeners.TestExecutionSummary;

/**
 * The contract suite in handshake mode, where every reader that can be is exempt from its first read. It takes too long
 * for {@code mvn verify}, whose pattern its name does not fit; {@code stress/run full} runs it.
 */
class HandshakeContracts {
    static List<String> collectors() {
        return List.of(System.getProperty("stress.collectors", "G1").split(" ", -1));
    }

    @ParameterizedTest
    @MethodSource("collectors")
    void everyStrategyKeepsItsPromises(String collector, @TempDir Path directory) throws Exception {
        try (Patch shortcuts = Patch.of(Shortcuts.earningAfter(1))) {
            String output = new ChildJvm(directory)
                    .with(shortcuts)
                    .with("-Dquiesce.fence=handshake", "-XX:+Use" + collector + "GC")
                    .start(Suite.class, collector)
                    .output();
            output.lines().filter(line -> line.startsWith("total ")).forEach(System.out::println);
        }
    }

    static final class Suite {
        private Suite() {}

        public static void main(String[] arguments) {
            assertEquals(Mode.HANDSHAKE, Mode.current());
            SummaryGeneratingListener listener = new SummaryGeneratingListener();
            LauncherDiscoveryRequestBuilder request = LauncherDiscoveryRequestBuilder.request();
            Stream.of(OfRcu.class, OfQsbr.class, OfHazptr.class, OfEpoch.class)
                    .forEach(contract -> request.selectors(DiscoverySelectors.selectClass(contract)));
            LauncherFactory.create().execute(request.build(), listener);

            TestExecutionSummary summary = listener.getSummary();
            summary.printFailuresTo(new PrintWriter(System.out, true, StandardCharsets.UTF_8), 20);
            assertEquals(0, summary.getTotalFailureCount());
            assertTrue(Shortcuts.samples() > 0, "no test met an exempt reader");
            System.out.println("total handshake " + arguments[0] + " contract: " + summary.getTestsSucceededCount()
                    + " tests; " + Shortcuts.samples() + " handshakes");
        }
    }

    static class OfRcu extends RcuDomainContract {
        @Override
        protected RcuDomain newDomain(DomainOptions options) {
            return Rcu.newDomain(options);
        }
    }

    static class OfQsbr extends RcuDomainContract {
        @Override
        protected RcuDomain newDomain(DomainOptions options) {
            return Rcu.newQsbrDomain(options);
        }
    }

    static class OfHazptr extends HazptrDomainContract {
        @Override
        protected HazptrDomain newDomain(DomainOptions options) {
            return Hazptr.newDomain(options);
        }
    }

    static class OfEpoch extends DomainContract {
        @Override
        protected ReclamationDomain newDomain(DomainOptions options) {
            return ReclamationDomain.create("epoch", options);
        }
    }
}
