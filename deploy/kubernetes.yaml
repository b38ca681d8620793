# Workers on Kubernetes. docs/cluster.md has the steps around these two:
#
#   kubectl create secret generic tecton --from-file=keys/access.json --from-literal=coordinator=https://bench-1:7070
#   kubectl apply --filename deploy/kubernetes.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tecton-worker
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: tecton-worker
  template:
    metadata:
      labels:
        app.kubernetes.io/name: tecton-worker
    spec:
      # The services under test run in this pod, and have no business with the cluster.
      automountServiceAccountToken: false
      enableServiceLinks: false
      # The pod's own first process then reaps those that a service leaves behind.
      shareProcessNamespace: true
      securityContext:
        runAsNonRoot: true
        fsGroup: 65534
      containers:
        # A worker exits when its run is over, and the next one waits for the next run.
        - name: worker
          image: tecton-worker # built from deploy/worker.Dockerfile, and pushed to your registry
          args: [--access, /run/tecton/access.json, --cache-limit, 8GiB]
          env:
            - name: TECTON_COORDINATOR
              valueFrom:
                secretKeyRef: { name: tecton, key: coordinator }
          # Services that share a starved processor time out, and that would show in the figures.
          resources:
            requests: { cpu: "2", memory: 2Gi, ephemeral-storage: 10Gi }
          securityContext:
            allowPrivilegeEscalation: false
          volumeMounts:
            - { name: access, mountPath: /run/tecton, readOnly: true }
            - { name: scratch, mountPath: /tmp }
      volumes:
        - name: access
          secret: { secretName: tecton }
        - name: scratch
          emptyDir: {}
