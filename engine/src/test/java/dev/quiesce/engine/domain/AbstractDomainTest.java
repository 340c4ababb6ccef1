package dev.quiesce.engine.domain;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.contract.Checks;
import dev.quiesce.contract.Resource;
import dev.quiesce.engine.dispose.RetiredList;
import dev.quiesce.engine.grace.EpochSeat;
import dev.quiesce.engine.reader.ReaderSeat;
import dev.quiesce.engine.retire.Scanner;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** States that the public API reaches only by a race, or when memory runs out. */
class AbstractDomainTest {
    private final ScriptedDomain domain = new ScriptedDomain();

    @Test
    void aRetireWhosePassFailsStillReturnsAndLosesNothing() {
        domain.scanner().fails = true;
        Resource resource = Checks.retireNew(domain);
        assertEquals(1, domain.stats().pending());

        domain.scanner().fails = false;
        assertEquals(1, domain.reclaim());
        resource.assertDisposedOnce();
    }

    @Test
    void aReaderThatIsBeingRefusedDoesNotUndoTheEndOfClosing() throws InterruptedException {
        domain.close();
        EpochSeat aboutToBeRefused = domain.readers().borrow(null);
        assertTrue(aboutToBeRefused.isReading());

        assertTrue(domain.barrierAsync().isDone());
        assertTrue(domain.close(Duration.ZERO));
    }

    /** Has no readers, and scans at every retire. */
    private static final class ScriptedDomain extends AbstractDomain<EpochSeat, ScriptedScanner> {
        ScriptedDomain() {
            super(
                    "scripted",
                    DomainOptions.defaults().withBackgroundReclaim(false),
                    0,
                    EpochSeat::new,
                    EpochSeat[]::new,
                    readers -> new ScriptedScanner());
        }

        @Override
        protected EpochSeat enterSlowly(Thread current) {
            throw new UnsupportedOperationException();
        }
    }

    private static final class ScriptedScanner implements Scanner {
        boolean fails;

        @Override
        public Verdict scan(long oldestEpoch) {
            if (fails) {
                throw new OutOfMemoryError("scripted");
            }
            return RetiredList::moveAllTo;
        }

        @Override
        public long size() {
            return 0;
        }

        @Override
        public boolean mayFreeWaiting() {
            return true;
        }

        @Override
        public boolean mayFreeFresh() {
            return true;
        }

        @Override
        public long holdup() {
            return NO_HOLDUP;
        }

        @Override
        public ReaderSeat culprit() {
            return null;
        }
    }
}
