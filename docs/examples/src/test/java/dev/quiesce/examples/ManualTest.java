package dev.quiesce.examples;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ManualTest {
    private static final Path ROOT = Path.of("../..").toAbsolutePath().normalize();

    @Test
    void everyJavaFenceIsCompiledCode() throws IOException {
        assertNone(new Manual(ROOT).snippetFaults());
    }

    @Test
    void everyRelativeLinkResolves() throws IOException {
        assertNone(new Manual(ROOT).linkFaults());
    }

    @Test
    void readmeLinksToEveryPage() throws IOException {
        String readme = Files.readString(ROOT.resolve("README.md"));
        List<Path> pages = new Manual(ROOT)
                .pages().stream()
                        .filter(page -> page.startsWith(ROOT.resolve("docs")))
                        .toList();
        assertTrue(pages.contains(ROOT.resolve("docs/promises.md")), "The manual was not found");
        assertNone(pages.stream()
                .map(page -> ROOT.relativize(page).toString().replace('\\', '/'))
                .filter(page -> !readme.contains("(" + page + ")"))
                .toList());
    }

    @Test
    void driftedUnknownAndUnmarkedSnippetsAreFaults(@TempDir Path tree) throws IOException {
        Files.writeString(tree.resolve("Code.java"), "    // snippet: call\n    run(1);\n    // end snippet\n");
        Files.writeString(tree.resolve("page.md"), """
                <!-- snippet: call -->
                ```java
                run(1);
                ```
                ```sh
                ls
                ```
                <!-- snippet: call -->
                ```java
                run(2);
                ```
                <!-- snippet: gone -->
                ```java
                run(1);
                ```
                ```java
                run(1);
                ```
                """);
        assertEquals(
                List.of(
                        "page.md: the snippet call should read:\nrun(1);",
                        "page.md: no source has the snippet gone",
                        "page.md: a Java fence has no snippet marker:\nrun(1);\n"),
                new Manual(tree).snippetFaults());
    }

    @Test
    void missingFilesAndHeadingsAreFaults(@TempDir Path tree) throws IOException {
        Files.writeString(
                tree.resolve("page.md"),
                "# Why `close`?\n[a](#why-close) [b](https://example.org) `[c](code)` [d](gone.md) [e](page.md#how)\n");
        assertEquals(
                List.of("page.md: there is no gone.md", "page.md: page.md has no heading how"),
                new Manual(tree).linkFaults());
    }

    private static void assertNone(List<String> faults) {
        assertTrue(faults.isEmpty(), () -> "\n" + String.join("\n", faults) + "\n");
    }
}
