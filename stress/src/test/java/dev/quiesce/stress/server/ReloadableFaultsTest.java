package dev.quiesce.stress.server;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertMentions;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import java.lang.reflect.Method;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** A Reloadable whose holders let it down. */
class ReloadableFaultsTest {
    @Test
    void closeThatWaitsForARetainedSaysSoOnceAndGoesOnWaiting() throws Exception {
        Method close = Reloadable.class.getDeclaredMethod("closeWarningAfter", Duration.class);
        close.setAccessible(true);
        Resource value = new Resource();
        try (CapturedLog log = new CapturedLog();
                ReclamationDomain domain =
                        ReclamationDomain.create("rcu", DomainOptions.defaults().withName("models"));
                Worker closer = new Worker("closer")) {
            Reloadable<Resource> current = Reloadable.of(domain, value);
            Worker.Step<Void> closing;
            try (Retained<Resource> held = current.retain()) {
                closing = closer.start(() -> close.invoke(current, BRIEFLY));
                assertMentions(log.awaitOnly("Closing a Reloadable"), "models", "1 still hold", "Retained");
                closing.assertBlocked();
                held.get().use();
            }
            closing.join();
            value.assertDisposedOnce();
        }
    }
}
