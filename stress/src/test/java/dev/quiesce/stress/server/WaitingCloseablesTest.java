package dev.quiesce.stress.server;

import static dev.quiesce.contract.Checks.assertAtMost;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.collections.ResourceMap;
import dev.quiesce.contract.Blocker;
import dev.quiesce.contract.Checks;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** With default options and no reader, a writer that opens files flat out does not run out of descriptors. */
class WaitingCloseablesTest {
    private static final int FILES = 20_000;
    private static final int MOST_WAITING = 128;

    private final AtomicInteger open = new AtomicInteger();
    private Path file;

    @BeforeEach
    void createFile(@TempDir Path directory) throws IOException {
        file = Files.createFile(directory.resolve("segment"));
    }

    @ParameterizedTest
    @EnumSource
    void atMost128WaitBesideTheCurrentValue(Subject subject) throws IOException {
        try (Shared<Closeable> shared = subject.share(openFile())) {
            for (int count = 0; count < FILES; count++) {
                shared.replace(openFile());
                assertAtMost(1 + MOST_WAITING, open.get(), "open files");
            }
        }
        assertEquals(0, open.get());
    }

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "qsbr", "hazptr", "epoch"})
    void atMost128WaitBesideTheNewest64OfAMap(String strategy) throws IOException {
        try (ReclamationDomain domain = ReclamationDomain.create(strategy);
                ResourceMap<Integer, Closeable> newest = new ResourceMap<>(domain, Closeable::close)) {
            for (int key = 0; key < FILES; key++) {
                newest.put(key, openFile());
                newest.remove(key - 64);
                assertAtMost(64 + MOST_WAITING, open.get(), "open files");
            }
        }
        assertEquals(0, open.get());
    }

    /** The worst case: the background takes all that can wait, and stops at the first, while the writer goes on. */
    @ParameterizedTest
    @ValueSource(strings = {"rcu", "qsbr", "hazptr", "epoch"})
    void thoseThatTheBackgroundHasTakenCountToo(String strategy) throws IOException {
        int batch = mostThatWaitUnattended(strategy);
        Blocker slow = new Blocker();
        try (ReclamationDomain domain = ReclamationDomain.create(strategy)) {
            try {
                domain.retire(slow);
                for (int count = 1; count < batch; count++) {
                    domain.retire(openFile());
                }
                slow.awaitBegun();
                for (int count = 0; count < 2 * batch; count++) {
                    domain.retire(openFile());
                    assertAtMost(MOST_WAITING, 1 + open.get(), "open files");
                }
            } finally {
                slow.release();
            }
        }
    }

    private static int mostThatWaitUnattended(String strategy) {
        try (ReclamationDomain domain =
                ReclamationDomain.create(strategy, DomainOptions.defaults().withBackgroundReclaim(false))) {
            int waiting = 0;
            while (!Checks.retireNew(domain).isDisposed()) {
                waiting++;
            }
            return waiting;
        }
    }

    private Closeable openFile() throws IOException {
        FileChannel channel = FileChannel.open(file);
        open.incrementAndGet();
        return () -> {
            channel.close();
            open.decrementAndGet();
        };
    }
}
