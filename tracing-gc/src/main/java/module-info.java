/** A garbage-collected heap outside the Java heap. */
module dev.quiesce.gc {
    requires transitive dev.quiesce;
    requires dev.quiesce.engine;
    requires org.slf4j;
    requires static com.google.errorprone.annotations;
    requires static org.jspecify;

    exports dev.quiesce.gc;
}
