package dev.quiesce.stress.server;

import static dev.quiesce.contract.Checks.assertRefused;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import dev.quiesce.Use;
import dev.quiesce.contract.Fixture;
import dev.quiesce.contract.Registration;
import dev.quiesce.contract.Worker;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.PooledByteBufAllocator;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.StringField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.store.MMapDirectory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** Values that are really unmapped or recycled when they are disposed, read in each way while they are replaced. */
@ParameterizedClass
@ValueSource(strings = {"rcu", "qsbr", "hazptr", "epoch", "checked"})
class ReloadableOnRealPartsTest {
    private static final int BUFFER_INTS = 64;

    @Parameter
    String strategy;

    private final Fixture fixture = new Fixture(options -> ReclamationDomain.create(strategy, options));
    private ReclamationDomain domain;

    private interface Versions<T> {
        T open(int version) throws Exception;
    }

    @BeforeEach
    void openDomain() {
        domain = fixture.domain(DomainOptions.defaults().withReclaimThreshold(0));
    }

    @AfterEach
    void closeFixture() throws InterruptedException {
        fixture.close();
    }

    /** Version N has N documents. Its reader shares segments with the one before, while merges delete others. */
    @Test
    @EnabledOnOs(OS.LINUX)
    void luceneIndexIsSearchedWhileItGrowsAndNoMappingIsLeft(@TempDir Path index) throws Exception {
        try (MMapDirectory directory = new MMapDirectory(index);
                IndexWriter writer = new IndexWriter(directory, new IndexWriterConfig());
                Reloadable<IndexSearcher> searchers = Reloadable.of(
                        domain,
                        grow(writer),
                        searcher -> searcher.getIndexReader().close())) {
            reloadUnderReaders(searchers, 12, version -> grow(writer), searcher -> {
                int documents = searcher.getIndexReader().numDocs();
                assertEquals(documents, searcher.search(new TermQuery(new Term("kind", "page")), 100).scoreDocs.length);
                assertEquals(
                        "page", searcher.storedFields().document(documents - 1).get("kind"));
                return documents;
            });
            assertFalse(OpenFiles.mappingsUnder(index).isEmpty(), "An open reader should show as a mapping");
        }
        OpenFiles.assertNoneUnder(index);
    }

    private static IndexSearcher grow(IndexWriter writer) throws IOException {
        writer.addDocument(List.of(new StringField("kind", "page", Field.Store.YES)));
        return new IndexSearcher(DirectoryReader.open(writer));
    }

    /** The pool hands out the same memory and the same objects again, so a buffer released early shows a later version. */
    @Test
    void pooledNettyBufferNeverChangesUnderItsReaderAndIsReleasedOnce() throws Exception {
        AtomicInteger outstanding = new AtomicInteger();
        Versions<ByteBuf> buffers = version -> {
            ByteBuf buffer = PooledByteBufAllocator.DEFAULT.directBuffer(BUFFER_INTS * Integer.BYTES);
            while (buffer.isWritable()) {
                buffer.writeInt(version);
            }
            outstanding.incrementAndGet();
            return buffer;
        };
        Reloadable<ByteBuf> current =
                Reloadable.of(domain, buffers.open(1), buffer -> outstanding.addAndGet(buffer.release() ? -1 : 0));
        try (current) {
            reloadUnderReaders(current, 30, buffers, buffer -> {
                int version = buffer.getInt(0);
                for (int index = 0; index < BUFFER_INTS; index++) {
                    assertEquals(version, buffer.getInt(index * Integer.BYTES));
                }
                return version;
            });
        }
        assertRefused(() -> current.set(buffers.open(0)), "closed");
        assertEquals(0, outstanding.get());
    }

    /** Publishes versions 2 to {@code last}, each once a query has returned the one before. */
    private <T> void reloadUnderReaders(
            Reloadable<T> current, int last, Versions<T> versions, Use<T, Integer, IOException> query)
            throws Exception {
        AtomicBoolean reloading = new AtomicBoolean(true);
        AtomicInteger newestSeen = new AtomicInteger();
        List<Worker.Step<Void>> readers = Stream.of("query-1", "query-2")
                .map(name -> fixture.worker(name).start(() -> {
                    try (Registration registration = Registration.of(domain)) {
                        for (int round = 0; reloading.get(); round++) {
                            newestSeen.accumulateAndGet(readInTurn(round, current, query), Math::max);
                            registration.quiesce();
                        }
                    }
                }))
                .toList();
        try {
            for (int version = 2; version <= last; version++) {
                T next = versions.open(version);
                int previous = version - 1;
                eventually(
                        "the current version is queried",
                        () -> newestSeen.get() == previous || readers.stream().anyMatch(Worker.Step::isDone));
                current.set(next);
            }
        } finally {
            reloading.set(false);
        }
        readers.forEach(Worker.Step::join);
    }

    private static <T> int readInTurn(int round, Reloadable<T> current, Use<T, Integer, IOException> query)
            throws IOException {
        if (round % 3 == 0) {
            return current.read(query);
        }
        if (round % 3 == 1) {
            try (Retained<T> held = current.retain()) {
                return query.apply(held.get());
            }
        }
        CompletableFuture<Void> later = new CompletableFuture<>();
        CompletableFuture<Integer> answer =
                current.readAsync(value -> later.thenApply(now -> assertDoesNotThrow(() -> query.apply(value))));
        later.complete(null);
        return answer.join();
    }
}
