"""The ng-route bound: column generation that scales, where each depot serves its own neighbourhood."""
