//go:build integration && full

package containers

import (
	"context"
	"strings"
	"testing"

	v1 "github.com/authzed/authzed-go/proto/authzed/api/v1"
	. "github.com/onsi/gomega"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/plextest/plextest/testutil/internal/spy"
)

const documentSchema = `definition user {}
definition document {
	relation reader: user
	permission view = reader
}`

func dialSpiceDB(t *testing.T, fixture SpiceDBFixture) (context.Context, *grpc.ClientConn) {
	t.Helper()
	conn, err := grpc.NewClient(fixture.Endpoint, grpc.WithTransportCredentials(insecure.NewCredentials()))
	NewWithT(t).Expect(err).NotTo(HaveOccurred())
	ctx, cancel := context.WithTimeout(t.Context(), startupTimeout)
	t.Cleanup(func() { cancel(); _ = conn.Close() })
	return metadata.AppendToOutgoingContext(ctx, "authorization", "Bearer "+fixture.PresharedKey), conn
}

// checkPermissions writes a schema and a relationship, and sees both checked and watched.
func checkPermissions(t *testing.T, fixture SpiceDBFixture) {
	t.Helper()
	g := NewWithT(t)
	ctx, conn := dialSpiceDB(t, fixture)
	schema, err := v1.NewSchemaServiceClient(conn).WriteSchema(ctx, &v1.WriteSchemaRequest{Schema: documentSchema})
	g.Expect(err).NotTo(HaveOccurred())

	plan := &v1.ObjectReference{ObjectType: "document", ObjectId: "plan"}
	user := func(id string) *v1.SubjectReference {
		return &v1.SubjectReference{Object: &v1.ObjectReference{ObjectType: "user", ObjectId: id}}
	}
	permissions := v1.NewPermissionsServiceClient(conn)
	g.Expect(permissions.WriteRelationships(ctx, &v1.WriteRelationshipsRequest{Updates: []*v1.RelationshipUpdate{{
		Operation:    v1.RelationshipUpdate_OPERATION_CREATE,
		Relationship: &v1.Relationship{Resource: plan, Relation: "reader", Subject: user("member")},
	}}})).Error().NotTo(HaveOccurred())

	for id, want := range map[string]v1.CheckPermissionResponse_Permissionship{
		"member":   v1.CheckPermissionResponse_PERMISSIONSHIP_HAS_PERMISSION,
		"stranger": v1.CheckPermissionResponse_PERMISSIONSHIP_NO_PERMISSION,
	} {
		g.Expect(permissions.CheckPermission(ctx, &v1.CheckPermissionRequest{
			Consistency: &v1.Consistency{Requirement: &v1.Consistency_FullyConsistent{FullyConsistent: true}},
			Resource:    plan, Permission: "view", Subject: user(id),
		})).To(HaveField("Permissionship", want))
	}

	changes, err := v1.NewWatchServiceClient(conn).Watch(ctx, &v1.WatchRequest{OptionalStartCursor: schema.GetWrittenAt()})
	g.Expect(err).NotTo(HaveOccurred())
	g.Expect(changes.Recv()).To(HaveField("Updates", ConsistOf(HaveField("Relationship.Relation", "reader"))))
}

func TestSpiceDBInMemory(t *testing.T) {
	fixture := StartSpiceDB(t)
	checkPermissions(t, fixture)

	fixture.PresharedKey = "wrong"
	ctx, conn := dialSpiceDB(t, fixture)
	_, err := v1.NewSchemaServiceClient(conn).ReadSchema(ctx, &v1.ReadSchemaRequest{})
	NewWithT(t).Expect(status.Code(err)).To(Equal(codes.PermissionDenied))
}

func TestSpiceDBOnPostgres(t *testing.T) {
	g := NewWithT(t)
	pg := StartPostgres(t)
	checkPermissions(t, StartSpiceDB(t, WithPostgresDatastore(pg.DSN)))
	g.Expect(queryOne(t, pg.DSN, "SELECT userset_object_id FROM relation_tuple")).To(Equal("member"))

	ctx, second := dialSpiceDB(t, StartSpiceDB(t, WithPostgresDatastore(pg.DSN)))
	g.Expect(v1.NewSchemaServiceClient(second).ReadSchema(ctx, &v1.ReadSchemaRequest{})).
		To(HaveField("SchemaText", ContainSubstring("definition document")))
}

func TestSpiceDBOnACopyOfATemplate(t *testing.T) {
	dsn := closeAfter(t, NewPostgresTemplate(nil)).NewDatabase(t)
	checkPermissions(t, StartSpiceDB(t, WithPostgresDatastore(dsn)))
	NewWithT(t).Expect(queryOne(t, dsn, "SELECT count(*) FROM relation_tuple")).To(BeEquivalentTo(1))
}

func TestFailedSpiceDBMigrationShowsItsLogs(t *testing.T) {
	watched := watch(t, func(t *spy.T) {
		dsn := strings.Replace(startForTest(t, postgresBackend, startPostgres).DSN, "/test?", "/absent?", 1)
		startForTest(t, spiceDBBackend, spiceDBConfig{postgresDSN: &dsn}.start)
	})
	NewWithT(t).Expect(watched).To(failWith(
		"migrate the datastore: the container exited", "logs of testutil-spicedb-", "absent"))
}
